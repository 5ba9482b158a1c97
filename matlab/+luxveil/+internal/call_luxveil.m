function call_luxveil(words)
% Runs the program, and turns what it says into warnings and errors.
  command = strjoin(cellfun(@luxveil.internal.shell_word, [{program()}, words], 'UniformOutput', false), ' ');
  if ~exist('OCTAVE_VERSION', 'builtin')
    % MATLAB puts its own, older, libraries first.
    folders = strsplit(getenv('LD_LIBRARY_PATH'), ':');
    folders = folders(~strncmp(folders, matlabroot, numel(matlabroot)));
    command = ['env ' luxveil.internal.shell_word(['LD_LIBRARY_PATH=' strjoin(folders, ':')]) ' ' command];
  end
  [status, said] = system(['sh -c ' luxveil.internal.shell_word([command ' 2>&1 >/dev/null </dev/null'])]);
  lines = strsplit(strtrim(said), sprintf('\n'));
  for line = lines
    doubtful = strncmp(line{1}, 'note: ', 6) && isempty(regexp(line{1}, ': (read|a flux of) ', 'once'));
    if doubtful || strncmp(line{1}, 'warning: ', 9)
      warning('luxveil:warning', '%s', regexprep(line{1}, '^\w+: ', ''));
    end
  end
  if status == 126 || status == 127
    error('luxveil:missing', 'cannot run %s; build it, or name it in the environment variable LUXVEIL', program());
  elseif status ~= 0
    causes = lines(strncmp(lines, 'luxveil: ', 9));
    if isempty(causes)
      causes = lines;
    end
    identifiers = {'luxveil:failed', 'luxveil:input'};
    error(identifiers{1 + (status == 2)}, '%s', strjoin(causes, ' '));
  end
end

function path = program()
% The one that LUXVEIL names, or that was built or installed with this package, or that is on the PATH.
  here = fileparts(mfilename('fullpath'));
  for candidate = {getenv('LUXVEIL'), [here '/../../../build/luxveil'], [here '/../../../../../bin/luxveil'], 'luxveil'}
    path = candidate{1};
    if ~isempty(path) && (strcmp(path, getenv('LUXVEIL')) || exist(path, 'file') == 2)
      return
    end
  end
end
