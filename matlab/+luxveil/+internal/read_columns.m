function columns = read_columns(file)
% One of the program's own tables, as a struct of columns.
  lines = strsplit(strtrim(fileread(file)), sprintf('\n'));
  names = regexprep(strsplit(lines{1}, ','), '\W', '_');
  cells = regexp(lines(2:end)', ',', 'split');
  cells = vertcat(cell(0, numel(names)), cells{:});
  columns = struct();
  for i = 1:numel(names)
    if isempty(regexp(names{i}, '^(minus_)?(scheme|csi|an|eve_model|method|quantity)$', 'once'))
      columns.(names{i}) = str2double(strrep(cells(:, i), 'all', 'Inf'));
    else
      columns.(names{i}) = cells(:, i);
    end
  end
end
