function plot(folder, varargin)
% LUXVEIL.PLOT  Draws the plots in a folder of results again.
%   luxveil.plot('results', 'y', 'secrecy_rate', 'width', '3.5in', 'font', 'Times', 'no_title', true, 'latex', true)
%
%   See also luxveil.run, luxveil.compare.
  if mod(numel(varargin), 2) == 1
    error('luxveil:input', 'options come as pairs of a name and a value');
  end
  words = {'plot', luxveil.internal.as_operand(char(folder))};
  for i = 1:2:numel(varargin)
    flag = ['--' strrep(lower(char(varargin{i})), '_', '-')];
    if ~islogical(varargin{i + 1}) && ~isnumeric(varargin{i + 1})
      words{end + 1} = [flag '=' char(varargin{i + 1})]; %#ok<AGROW>
    elseif varargin{i + 1}
      words{end + 1} = flag; %#ok<AGROW>
    end
  end
  luxveil.internal.call_luxveil(words);
end
