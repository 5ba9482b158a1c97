function rows = load_rows(file)
  rows = rmfield(load(file), 'format_version');
  rows.status = cellstr(rows.status);
end
