function word = shell_word(text)
% Quotes text so that no shell, be it sh or csh, reads anything into it.
  word = ['''' strrep(strrep(text, '''', '''\'''''), '!', '''\!''') ''''];
end
