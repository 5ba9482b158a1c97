% Run by ctest in Octave, in a scratch folder, with the package on the path and LUXVEIL set.
function test_package(project)
  known = {'scheme', 'miso', 'csi', 'known'};
  [H, positions] = luxveil.channels(20, 'eves', 2, 'blockers', 1, 'room', struct('size', [6 5 3]));
  assert(size(H), [20 3 4]);
  assert(size(positions), [20 4 2]);

  designs = luxveil.solve(H, known{:});
  assert(all(ismember(designs.status, {'optimal', 'converged'})));
  apart = luxveil.solve({squeeze(H(:, 1, :)), H(:, 2:3, :)}, known{:});
  assert(apart.see, designs.see);
  turned = luxveil.solve(permute(H, [2 3 1]), 'axes', 'users,leds,realizations', known{:});
  assert(turned.see, designs.see);
  both = luxveil.solve(H, 'power_dbm', [20 26], known{:});
  assert(both.see(2:2:end), designs.see);
  scores = luxveil.score(H, designs, known{:});
  assert(scores.see, designs.see, 1e-12);
  assert(max(scores.violation) < 1e-9);
  loud = luxveil.score(H, 3 * designs.v, designs.w, known{:});
  assert(max(loud.violation) > 0.5);

  odd = 'it''s $(touch run) `touch run` "a" !b; %s \n';
  tables = luxveil.run('blockers', 1, 'room.size', [6 5 3], 'eves', 2, 'realizations', 20, known{:}, ...
                       'sweep', struct('tilt_deg', 0:10:20), 'out', odd, 'overwrite', true);
  assert(exist([odd '/summary.csv'], 'file') == 2 && ~any(strcmp(readdir('.'), 'run')));
  assert(tables.summary.tilt_deg, [0; 10; 20]);
  assert(tables.summary.see_mean(1), mean(designs.see), 1e-12);
  assert(tables.summary.scheme{1}, 'miso');
  assert(isempty(tables.differences.see_mean));

  expect_error(@() luxveil.solve(H, 'scheme', 'mimo%s'), 'luxveil:input', 'mimo%s');
  stated = {'scheme', 'miso', 'minimize', 'swing_power', 'subject_to', {'sinr >= Least', 'max(eve_sinr, 0.1) <= 1'}};
  least = luxveil.solve(H, stated{:}, 'let', struct('Least', 2));
  scored = luxveil.score(H, least.v, least.w, stated{:}, 'let', 'Least=4');
  found = ~isnan(least.objective);
  assert(any(found) && isequal(scored.objective(found), least.objective(found)));
  assert(scored.violation(found), repmat(0.5, nnz(found), 1), 1e-3);
  swept = luxveil.run(stated{:}, 'sweep', struct('Least', [1 2]), 'realizations', 50);
  assert(swept.summary.Least, [1; 2]);
  assert(diff(swept.summary.objective_mean) > 0);
  robust = luxveil.solve(H, 'scheme', 'miso', 'csi', 'estimated', 'error_model', 'ball', 'eve_gain_error', 0.1, ...
    'maximize', 'worst_case(secrecy_rate)');
  assert(all(robust.objective <= robust.secrecy_rate + 1e-9) && any(robust.objective > 0));
  expect_error(@() luxveil.solve(H, 'maximize', 'rat'), 'luxveil:input', 'did you mean ''rate''');
  expect_error(@() luxveil.solve(-H), 'luxveil:input', 'negative');
  expect_error(@() luxveil.run('powr', 3), 'luxveil:input', 'power_dbm');
  warning('error', 'luxveil:warning');
  expect_error(@() luxveil.solve(H * 1e8), 'luxveil:warning', 'raw counts');
  expect_error(@() luxveil.solve(luxveil.channels(64, 'eves', 3), 'scheme', 'miso', 'power_dbm', 70, ...
    'maximize', 'sinr', 'subject_to', 'eve_sinr == 1'), 'luxveil:warning', 'did not converge');
  for name = {'solve', 'score', 'run', 'channels'}
    assert(~isempty(strfind(evalc(['help luxveil.' name{1}]), upper(name{1}))));
  end
  assert(~isempty(strfind(evalc('run([project ''/examples/replace_cvx_loop.m''])'), 'mean SEE 0.07')));

  % Arrays of any size, single realizations, and advice in the package's terms
  H = luxveil.channels(3000);
  drawn = luxveil.channels(5, 'gain_table', squeeze(H(:, 1, :)));
  assert(all(ismember(squeeze(drawn(:, 1, :)), squeeze(H(:, 1, :)), 'rows')));
  assert(size(luxveil.channels(2, 'bob_points', sin((1:4096)' * [1 2]))), [2 2 4]);
  known = {'scheme', 'miso', 'csi', 'known'};
  whole = luxveil.solve(H(1:2, :, :), known{:}, 'power_dbm', [26 30]);
  for one = {squeeze(H(1, :, :)), {squeeze(H(1, 1, :)), squeeze(H(1, 2, :))}}
    assert(getfield(luxveil.solve(one{1}, known{:}), 'see'), whole.see(1));
  end
  assert(getfield(luxveil.score(H(1:2, :, :), whole, known{:}), 'see'), whole.see, 1e-9);
  best = luxveil.solve(H(1:40, :, :), known{:});
  compared = luxveil.compare(H(1:40, :, :), struct('same', best), known{:}, 'out', 'compared', 'overwrite', true);
  assert(compared.summary.method, {'fast'; 'same'});
  assert(compared.summary.share_of_optimum, [1; 1], 1e-9);
  luxveil.plot('compared', 'width', '3.5in', 'latex', true);
  assert(~isempty(strfind(fileread('compared/summary.tex'), 'same')));
  expect_error(@() luxveil.solve(-50 * ones(9, 2, 4)), 'luxveil:input', 'pass ''gain_unit''');
  expect_error(@() luxveil.solve('~/no such file'), 'luxveil:input', [getenv('HOME') '/no such file']);
end

function expect_error(work, identifier, words)
  try
    work();
  catch failure
    assert(failure.identifier, identifier);
    assert(~isempty(strfind(failure.message, words)), failure.message);
    return
  end
  error('no error with "%s"', words);
end
