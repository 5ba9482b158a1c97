function call_luxveil(words)
% Runs the program, and turns what it says into warnings and errors.
  [folder, cleanup] = luxveil.internal.scratch_folder(); %#ok<ASGLU>
  for i = find(strncmp(words, 'gain_table:', 11))
    words{i} = ['--set=gain_table=' stored(folder, 'gain_table', words{i}(12:end))];
  end
  % In a file, the arguments may be of any length.
  arguments_file = stored(folder, 'arguments', strjoin(words, char(0)));
  command = [luxveil.internal.shell_word(program()) ' ' luxveil.internal.shell_word(['@' arguments_file])];
  if ~exist('OCTAVE_VERSION', 'builtin')
    % MATLAB puts its own, older, libraries first.
    folders = strsplit(getenv('LD_LIBRARY_PATH'), ':');
    folders = folders(~strncmp(folders, matlabroot, numel(matlabroot)));
    command = ['env ' luxveil.internal.shell_word(['LD_LIBRARY_PATH=' strjoin(folders, ':')]) ' ' command];
  end
  [status, said] = system(['sh -c ' luxveil.internal.shell_word([command ' 2>&1 >/dev/null </dev/null'])]);
  lines = strsplit(in_our_terms(strtrim(said), fileparts(folder)), sprintf('\n'));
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

function file = stored(folder, name, text)
  file = fullfile(folder, name);
  handle = fopen(file, 'w');
  fprintf(handle, '%s', text);
  fclose(handle);
end

function said = in_our_terms(said, temporary)
% Options in place of flags, and arguments in place of the files that carried them.
  said = regexprep(said, [regexptranslate('escape', temporary) '/[^/ ]+/(channels|designs|gain_table)(\.mat)?:'], '$1:');
  said = regexprep(said, '--axes ((\w+,)+\w+)', '''axes'', ''$1''');
  said = strrep(said, '--set ', '');
  said = regexprep(said, '(?<![\w/])--([a-z]+)-([a-z]+)', '--$1_$2');
  said = regexprep(said, '(?<![\w/])--([a-z_]+)', '''$1''');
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
