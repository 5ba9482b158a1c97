function designs = solve(channels, varargin)
% LUXVEIL.SOLVE  One design for each realization of the channels.
%   designs = luxveil.solve(H, 'scheme', 'miso', 'csi', 'known')
%   designs = luxveil.solve({hB, hE}, ...)
%   designs = luxveil.solve(H, 'minimize', 'swing_power', 'subject_to', {'secrecy_rate >= 1'})
%
%   H holds DC gains as realizations x users x LEDs, Bob first; 'axes' names another order, such
%   as 'users,leds,realizations'. It may also be users x LEDs, or the name of a file.
%
%   designs has a row for each realization (and for each power, if 'power_dbm' is a list): status,
%   ee, see, secrecy_rate, rate_bob, power_w, v (rows x LEDs) and w (rows x streams x LEDs).
%   Precoders are in amperes, and realization counts from 0. With formulas there is also objective.
%
%   Options are name-value pairs: any key of a study file, or any flag with underscores, and
%   'study' for a study file. See also luxveil.score, luxveil.run, luxveil.channels.
  [folder, cleanup] = luxveil.internal.scratch_folder(); %#ok<ASGLU>
  out = fullfile(folder, 'designs.mat');
  luxveil.internal.call_luxveil([{'solve'}, luxveil.internal.channel_words(channels, folder, varargin), {['--out=' out]}, ...
                luxveil.internal.option_words(varargin, '--study=')]);
  designs = luxveil.internal.load_rows(out);
end
