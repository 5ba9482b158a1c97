% One call in place of a loop around CVX. From the top of the project, in MATLAB or Octave:
%   addpath('matlab'); run('examples/replace_cvx_loop.m')
%
% The loop that it replaces:
%   for r = 1:R
%     while ~converged
%       cvx_begin ... cvx_end   % the convex subproblem for hB(r, :) and hE(r, :, :)
%     end
%   end
H = luxveil.channels(1000, 'eves', 3);
hB = squeeze(H(:, 1, :));  % realizations x LEDs; your own gains go here
hE = H(:, 2:end, :);       % realizations x Eves x LEDs

designs = luxveil.solve({hB, hE}, 'scheme', 'miso', 'csi', 'known', 'power_dbm', 26);
fprintf('mean SEE %.4f bit/s/Hz/W\n', mean(designs.see));

% Any other method is scored on the same channels: here, the same beams without their noise.
plain = luxveil.score({hB, hE}, designs.v, 'scheme', 'miso', 'csi', 'known', 'an', 'none', 'power_dbm', 26);
fprintf('without noise %.4f, largest violation %.1g\n', mean(plain.see), max(plain.violation));
