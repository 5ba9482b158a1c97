function tables = read_tables(out)
  tables = struct();
  for name = {'summary', 'statistics', 'quantiles', 'cdf', 'outage', 'differences', 'bobs', 'light'}
    file = [out '/' name{1} '.csv'];
    if exist(file, 'file')
      tables.(name{1}) = luxveil.internal.read_columns(file);
    end
  end
end
