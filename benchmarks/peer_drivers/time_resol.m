function time_resol()
% Each line of input names a parameter. The answer is the median seconds of a new solution after it
% changes, or NaN if there is none. Like Dynare's estimation, it starts from the known steady state.
global M_ oo_ options_
options = options_;
options.order = 1;
options.loglinear = false;
options.noprint = true;
options.qz_criterium = 1 + 1e-6;
oo_.dr = set_state_space(oo_.dr, M_, options);
[oo_.steady_state, M_.params] = evaluate_steady_state(oo_.steady_state, M_, options, oo_, true);
while ~isempty(name = fscanf(stdin, '%s', 'C'))
  M = M_;
  place = find(strcmp(M.param_names, name));
  seconds = NaN(1, 3);
  for call = 1:3 * ~isempty(place)
    start = tic();
    M.params(place) = M_.params(place) * (1 - 1e-4 * call);
    [~, info] = resol(0, M, options, oo_);
    if ~info(1), seconds(call) = toc(start); end
  end
  printf('\nRESULT %.9g\n', median(seconds));
  fflush(stdout);
end
exit;
end
