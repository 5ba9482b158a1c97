% Reads luxveil's designs in MATLAB or Octave. First, in the same folder:
%   luxveil channels --eves 3 --out channels.mat
%   luxveil solve channels.mat --scheme miso --csi known --out designs.mat
drawn = load('channels.mat');   % channels: realizations x (1 + Eves) x LEDs
designs = load('designs.mat');  % v: realizations x LEDs; w: realizations x streams x LEDs

status = cellstr(designs.status);
solved = ismember(status, {'optimal', 'converged', 'iteration_limit'});
swing = abs(designs.v) + squeeze(sum(abs(designs.w), 2));

fprintf('%d of %d realizations have a design\n', sum(solved), size(drawn.channels, 1));
fprintf('mean SEE %.4f bit/s/Hz/W\n', sum(designs.see(solved)) / numel(solved));
fprintf('largest swing %.4f A\n', max(swing(:)));
