function tables = compare(channels, designs, varargin)
% LUXVEIL.COMPARE  A study's tables for other people's designs, beside luxveil's own.
%   tables = luxveil.compare(H, struct('mine', struct('v', v, 'w', w)), 'scheme', 'miso', 'csi', 'known')
%
%   Each field of designs is one method, with the fields that luxveil.score takes. With 'out', the
%   tables and plots are kept in that folder. See also luxveil.run, luxveil.plot.
  if ~isstruct(designs) || ~isscalar(designs) || ~all(structfun(@isstruct, designs))
    error('luxveil:input', 'designs: give a struct with one struct of v and w for each method');
  end
  [folder, cleanup] = luxveil.internal.scratch_folder(); %#ok<ASGLU>
  words = [{'compare'}, luxveil.internal.channel_words(channels, folder, varargin)];
  mkdir(folder, 'methods');
  for name = fieldnames(designs)'
    own = designs.(name{1}); %#ok<NASGU>
    words{end + 1} = fullfile(folder, 'methods', [name{1} '.mat']); %#ok<AGROW>
    save(words{end}, '-v6', '-struct', 'own');
  end
  words = [words, luxveil.internal.option_words(varargin, '--study=')];
  if ~any(strncmp(words, '--out=', 6))
    words{end + 1} = ['--out=' fullfile(folder, 'results')];
  end
  luxveil.internal.call_luxveil(words);
  tables = luxveil.internal.read_tables(words{find(strncmp(words, '--out=', 6), 1)}(7:end));
end
