function scores = score(channels, designs, varargin)
% LUXVEIL.SCORE  Scores anyone's precoders on these channels.
%   scores = luxveil.score(H, struct('v', v, 'w', w), 'scheme', 'miso', 'csi', 'known')
%   scores = luxveil.score(H, v, w, ...)
%
%   H is as for luxveil.solve. v is realizations x LEDs, and w is realizations x streams x LEDs,
%   or like v for one stream, both in amperes. A second Bob's signal is the field v2.
%
%   scores has the fields that luxveil.solve gives, and violation: how far each design breaks the
%   constraints of the scheme, csi and an that are named. It is 0 for a feasible design.
%
%   Options are name-value pairs: any key of a study file, or any flag with underscores, and
%   'study' for a study file. See also luxveil.solve, luxveil.run, luxveil.channels.
  if isnumeric(designs)
    designs = struct('v', designs);
    if ~isempty(varargin) && isnumeric(varargin{1})
      if ~isempty(varargin{1})
        designs.w = varargin{1};
      end
      varargin(1) = [];
    end
  end
  if ~isstruct(designs) || ~isscalar(designs)
    error('luxveil:input', 'designs: give an array v, or one struct with the fields v and w');
  end
  [folder, cleanup] = luxveil.internal.scratch_folder(); %#ok<ASGLU>
  given = fullfile(folder, 'designs.mat');
  out = fullfile(folder, 'scores.mat');
  save(given, '-v6', '-struct', 'designs');
  luxveil.internal.call_luxveil([{'score'}, luxveil.internal.channel_words(channels, folder, varargin), {given, ['--out=' out]}, ...
                luxveil.internal.option_words(varargin, '--study=')]);
  scores = rmfield(luxveil.internal.load_rows(out), 'status');
end
