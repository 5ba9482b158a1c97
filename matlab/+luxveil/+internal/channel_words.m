function words = channel_words(channels, folder, options)
% The arguments that give the program these channels.
  if ischar(channels) || isstring(channels)
    words = {luxveil.internal.as_operand(char(channels))};
    return
  end
  parts = channels;
  if ~iscell(parts)
    parts = {parts};
  end
  % A study file may describe a matrix, too.
  names = lower(cellfun(@char, options(cellfun(@(one) ischar(one) || isstring(one) && isscalar(one), options)), 'UniformOutput', false));
  describes = any(ismember(names, {'axes', 'leds', 'transpose', 'columns'}) | strncmp(names, 'input', 5)) || ...
              (isscalar(parts) && any(strcmp(names, 'study')));
  if ~describes && all(cellfun(@(part) isnumeric(part) && ismatrix(part), parts))
    parts = as_one_realization(parts);
  end
  arrays = struct();
  for i = 1:numel(parts)
    if ~isnumeric(parts{i}) || ~isreal(parts{i})
      error('luxveil:input', 'channels: give an array of real numbers, {hB, hE}, or the name of a file');
    end
    arrays.(sprintf('H%d', i)) = full(double(parts{i}));
  end
  file = fullfile(folder, 'channels.mat');
  save(file, '-v6', '-struct', 'arrays');
  words = {file, ['--variable=' strjoin(fieldnames(arrays)', ',')]};
end

function parts = as_one_realization(parts)
% If they are one: users x LEDs, or Bob's vector and then the Eves' rows or columns beside it.
  if iscolumn(parts{1}) && all(cellfun(@(part) size(part, 1), parts) == numel(parts{1}))
    parts = cellfun(@transpose, parts, 'UniformOutput', false);
  end
  if isrow(parts{1}) || (isscalar(parts) && size(parts{1}, 1) <= 24)
    parts = cellfun(@(part) reshape(full(part), [1, size(part)]), parts, 'UniformOutput', false);
  end
end
