function [H, positions] = channels(varargin)
% LUXVEIL.CHANNELS  The channels that a study draws.
%   H = luxveil.channels('realizations', 1000, 'eves', 3)
%   [H, positions] = luxveil.channels(1000, 'eves', 3, 'room.size', [8 6 3])
%
%   H holds DC gains as realizations x users x LEDs, Bob first. positions is
%   realizations x (users + blockers) x 2, in metres from the centre of the floor.
%
%   Options are name-value pairs: any key of a study file, or any flag with underscores, and
%   'study' for a study file. See also luxveil.solve, luxveil.score, luxveil.run.
  if ~isempty(varargin) && isnumeric(varargin{1})
    varargin = [{'realizations'}, varargin];
  end
  [folder, cleanup] = luxveil.internal.scratch_folder(); %#ok<ASGLU>
  out = fullfile(folder, 'channels.mat');
  places = fullfile(folder, 'positions.mat');
  words = [{'channels', ['--out=' out]}, luxveil.internal.option_words(varargin, '')];
  if nargout > 1
    luxveil.internal.call_luxveil([words, {['--positions=' places]}]);
    positions = getfield(load(places), 'positions'); %#ok<GFLD>
  else
    luxveil.internal.call_luxveil(words);
  end
  H = getfield(load(out), 'channels'); %#ok<GFLD>
end
