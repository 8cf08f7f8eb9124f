% Dynare, by the calls that its own estimation makes. It answers as serving.py describes.
task = jsondecode(fileread('task.json'));
dynare model nolog noclearall

function numbers = paths(task, M, dr)
  impulse = double(strcmp(M.exo_names, task.shock));
  responses = irf(M, evalin('base', 'options_'), dr, impulse, task.periods, 0, 1, 1);
  [~, rows] = ismember(task.observed, M.endo_names);
  numbers = reshape(responses(rows, :)', 1, []);
end

function dr = solved(M, options, oo, place, value)
  M.params(place) = value;
  [dr, info] = resol(0, M, options, oo);
  assert(info(1) == 0);
end

function reply(numbers)
  printf('\nRESULT%s\n', sprintf(' %.17g', numbers));
  fflush(stdout);
end

options_.qz_criterium = 1 + 1e-6;
oo_.dr = set_state_space(oo_.dr, M_, options_);
place = find(strcmp(M_.param_names, task.changed));
if any(strcmp(argv(), 'cold'))
  reply(paths(task, M_, solved(M_, options_, oo_, place, M_.params(place))));
  return
end

options_.datafile = task.datafile;
options_.order = 1;
options_.plot_priors = false;
options_.qz_criterium = [];  % so that estimation sets its own, for a stationary start
options_.fast_kalman_filter = true;
[data, about, ~, ~, M_, options_, oo_, estim_params_, bayestopt_, bounds] = ...
  dynare_estimation_init({}, M_.dname, [], M_, options_, oo_, estim_params_, bayestopt_);
calls.solve = @(value) solved(M_, options_, oo_, place, value);
calls.loglik = @(value) -dsge_likelihood( ...
  value, data, about, options_, M_, estim_params_, bayestopt_, bounds, oo_);

while ~isempty(request = fscanf(stdin, '%s', 'C'))
  if strcmp(request, 'check')
    reply([paths(task, M_, calls.solve(task.values(end))), calls.loglik(task.values(end))]);
  else
    seconds = [];
    for value = task.values'
      start = tic();
      calls.(request)(value);
      seconds(end + 1) = toc(start);
    end
    reply(median(seconds));
  end
end
