function words = option_words(pairs, study_flag)
% Name-value pairs as arguments. A struct sets the keys of a section.
  if mod(numel(pairs), 2) == 1
    error('luxveil:input', 'options come as pairs of a name and a value');
  end
  words = {};
  for i = 1:2:numel(pairs)
    if ~ischar(pairs{i}) && ~isstring(pairs{i})
      error('luxveil:input', 'the name of option %d is not text', (i + 1) / 2);
    end
    words = [words, words_for(folded(char(pairs{i})), pairs{i + 1}, study_flag)]; %#ok<AGROW>
  end
end

function name = folded(name)
% The names of a formula's numbers keep their case.
  if ~strncmp(name, 'let.', 4)
    name = lower(name);
  end
end

function words = words_for(name, value, study_flag)
  words = {};
  if isstruct(value)
    for field = fieldnames(value)'
      words = [words, words_for([name '.' field{1}], value.(field{1}), study_flag)]; %#ok<AGROW>
    end
  elseif strcmp(name, 'study')
    words = {[study_flag luxveil.internal.as_operand(char(value))]};
  elseif strcmp(name, 'out')
    words = {['--out=' luxveil.internal.as_operand(char(value))]};
  elseif any(strcmp(name, {'gain_table', 'gain-table'})) && isnumeric(value)
    if ~isreal(value) || ~ismatrix(value)
      error('luxveil:input', 'gain_table: give real numbers as positions x LEDs, or the name of a file');
    end
    % call_luxveil puts this text in a file.
    words = {['gain_table:' sprintf([repmat('%.17g;', 1, size(value, 2) - 1) '%.17g\n'], full(double(value))')]};
  elseif ~isempty(regexp(name, '^(gain[_-]table|led[_-]pattern|leds\.pattern)$', 'once'))
    words = {['--set=' name '=' luxveil.internal.as_operand(char(value))]};
  elseif any(strcmp(name, {'resume', 'overwrite'}))
    words = repmat({['--' name]}, 1, double(logical(value)));
  elseif any(strcmp(name, {'subject_to', 'subject-to', 'let'}))
    words = strcat(['--' strrep(name, '_', '-') '='], reshape(cellstr(value), 1, []));
  elseif strcmp(name, 'sweep')
    words = strcat('--sweep=', reshape(cellstr(value), 1, []));
  elseif strncmp(name, 'sweep.', 6)
    words = {['--sweep=' name(7:end) '=' as_text(name, value)]};
  else
    words = {['--set=' name '=' as_text(name, value)]};
  end
end

function text = as_text(name, value)
  if ischar(value)
    text = value;
  elseif isstring(value)
    text = strjoin(cellstr(value), ',');
  elseif iscell(value)
    text = strjoin(cellfun(@(item) as_text(name, item), value(:)', 'UniformOutput', false), ',');
  elseif islogical(value) && isscalar(value)
    text = mat2str(value);
  elseif isnumeric(value) && isreal(value) && isvector(value)
    text = strjoin(arrayfun(@number_text, value(:)', 'UniformOutput', false), ',');
  elseif isnumeric(value) && ismatrix(value) && ~isempty(value) && ~isvector(value)
    text = strjoin(cellfun(@(row) as_text(name, row), num2cell(value, 2)', 'UniformOutput', false), ';');
  else
    error('luxveil:input', '%s: a %s of this size is not a number, text or list', name, class(value));
  end
end

function text = number_text(number)
% Fifteen digits give 0.3 for 3 * 0.1, as the program's own ranges do.
  if number == fix(number) && number >= 0 && number < 2^64
    text = sprintf('%u', uint64(number));
  else
    text = sprintf('%.15g', number);
  end
end
