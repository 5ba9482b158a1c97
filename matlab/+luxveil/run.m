function tables = run(varargin)
% LUXVEIL.RUN  A Monte Carlo study.
%   tables = luxveil.run('scheme', {'miso', 'selective-siso'}, 'csi', 'known', 'power_dbm', 20:2:32)
%   tables = luxveil.run('office.toml', 'sweep', 'tilt_deg=0:30:10', 'out', 'results/office')
%
%   tables has the fields summary, statistics, quantiles, cdf, outage and differences, and bobs if
%   there are several. Each is a struct of columns: tables.summary.see_mean. In a column's name,
%   dots and dashes become underscores. 'out' keeps the folder, with its plots; 'resume' and
%   'overwrite' then take true.
%
%   Options are name-value pairs: any key of a study file, or any flag with underscores, and
%   'study' for a study file. See also luxveil.solve, luxveil.score, luxveil.channels.
  if mod(numel(varargin), 2) == 1
    varargin = [{'study'}, varargin];
  end
  words = luxveil.internal.option_words(varargin, '');
  named = strncmp(words, '--out=', 6);
  if any(named)
    out = words{find(named, 1)}(7:end);
  else
    [out, cleanup] = luxveil.internal.scratch_folder(); %#ok<ASGLU>
    words{end + 1} = ['--out=' out];
  end
  luxveil.internal.call_luxveil([{'run'}, words]);
  tables = luxveil.internal.read_tables(out);
end
