% Writes what Dynare smooths for one model here, as in `octave --eval "name = 'wide'; record"` in a copy of this folder.
dynare(name, 'noclearall', 'nolog');
names = [M_.endo_names(1:M_.orig_endo_nbr); M_.exo_names];
values = [cellfun(@(it) oo_.SmoothedVariables.(it), names(1:M_.orig_endo_nbr)', 'UniformOutput', false), ...
          cellfun(@(it) oo_.SmoothedShocks.(it), M_.exo_names', 'UniformOutput', false)];
parts = squeeze(oo_.shock_decomposition(strcmp(M_.endo_names, var_list_{1}), 1:M_.exo_nbr + 1, :))';
names = [names; cellfun(@(it) [var_list_{1} ': ' it], [M_.exo_names; {'initial values'}], 'UniformOutput', false)];
file = fopen([name '.csv'], 'w');
fprintf(file, '%s\n', strjoin(names', ','));
fprintf(file, [repmat('%.9g,', 1, numel(names) - 1) '%.9g\n'], [cell2mat(values), parts]');
fclose(file);
