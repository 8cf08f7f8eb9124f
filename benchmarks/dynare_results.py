"""Run a .mod file in Dynare under Octave, and keep `oo_` and `M_` after each of its commands."""

import re
import shutil
import subprocess
from pathlib import Path

from scipy.io import loadmat

DYNARE = Path("/usr/lib/dynare")
MOST_COMMANDS, MOST_SECONDS = 12, 100

# Each command, by the call that Dynare's driver makes for it.
CALLS = {
    "steady": r"^\s*steady;",
    "check": r"= check\(",
    "stoch_simul": r"\b(stoch_simul|discretionary_policy|ramsey_policy)\(",
    "estimation": r"\bdynare_estimation\(",
    "calib_smoother": r"\bevaluate_smoother\(",
    "shock_decomposition": r"= shock_decomposition\(",
    "forecast": r"\bdyn_forecast\(",
    "perfect_foresight_solver": r"^\s*perfect_foresight_solver;",
    "osr": r"= osr\(",
    "occbin_solver": r"\boccbin\.solver\(",
}
KEEP = f"""function keep(word)
global M_ oo_
persistent count
count = sum([count, 1]);
results = oo_;
model = struct('endo_names', {{M_.endo_names}}, 'exo_names', {{M_.exo_names}}, ...
  'param_names', {{M_.param_names}}, 'params', M_.params, 'Sigma_e', M_.Sigma_e, ...
  'orig_endo_nbr', M_.orig_endo_nbr);
results = plain(results);
save('-v7', sprintf('kept_%02d_%s.mat', count, word), 'results', 'model');
if count >= {MOST_COMMANDS}, exit; end
end
function x = plain(x)
if isstruct(x) && isscalar(x)
  for name = fieldnames(x)', x.(name{{1}}) = plain(x.(name{{1}})); end
elseif iscell(x)
  x = cellfun(@plain, x, 'UniformOutput', false);
elseif ~(isnumeric(x) || islogical(x) || ischar(x)) || numel(x) > 1e6
  x = [];
end
end
"""
# Octave has no screen here.
DRAWING = """figure plot subplot title xlabel ylabel zlabel legend hold grid axis xlim ylim print
saveas bar area surf mesh line text orient box set get gca gcf rplot plotyy colormap view
dyn_waitbar dyn_waitbar_close"""
# The files are other people's. They are to reach neither the network nor a shell.
FORBIDDEN = "urlread urlwrite webread websave webwrite system unix dos popen"
SETTINGS = {
    "estimation": "options_.mh_replic = 0; options_.plot_priors = 0; "
    "options_.mode_check.status = 0; "
    "if isempty(var_list_), var_list_ = M_.endo_names(1:M_.orig_endo_nbr); end; ",
    "shock_decomposition": "options_.no_graph.shock_decomposition = 1; ",
}


def results(path, work):
    """Each command that Dynare got through, as its name, `oo_` and `M_`. `work` caches them."""
    if not (work / "done").exists():
        shutil.copytree(path.parent, work, dirs_exist_ok=True)
        _run(path.stem, work)
        (work / "done").touch()
    for file in sorted(work.glob("kept_*.mat")):
        kept = loadmat(file, simplify_cells=True)
        yield file.stem.split("_", 2)[2], kept["results"], kept["model"]


def prepared(name, work, edit, log, *options):
    """The command that runs Dynare's driver, with `edit` made to each line. None if it has none."""
    preprocessor = [DYNARE / "preprocessor" / "dynare-preprocessor", f"{name}.mod", "nograph"]
    if subprocess.run([*preprocessor, *options], cwd=work, stdout=log, stderr=log).returncode:
        return None
    driver = work / f"+{name}" / "driver.m"
    lines = driver.read_text(encoding="latin-1").splitlines()
    driver.write_text("\n".join(map(edit, lines)), encoding="latin-1")
    for word in DRAWING.split():
        idle = f"function varargout = {word}(varargin)\nvarargout = num2cell(1:nargout);\nend\n"
        (work / f"{word}.m").write_text(idle)
    for word in FORBIDDEN.split():
        refusing = f"function varargout = {word}(varargin)\nerror('no {word}');\nend\n"
        (work / f"{word}.m").write_text(refusing)
    (work / f"{name}.m").unlink(missing_ok=True)  # the driver of an older Dynare
    script = f"warning off; save_default_options('-mat'); addpath {DYNARE / 'matlab'}; "
    script += f"dynare_config; {name}.driver"
    return ["octave", "--quiet", "--no-window-system", "--eval", script]


def command_in(line):
    """The Dynare command that a line of its driver runs, if any."""
    return next((word for word, call in CALLS.items() if re.search(call, line.split("%")[0])), None)


def _run(name, work):
    (work / "keep.m").write_text(KEEP)
    with open(work / "output.txt", "wb") as log:
        if not (octave := prepared(name, work, _keeping, log)):
            return
        try:
            subprocess.run(
                octave,
                cwd=work,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                timeout=MOST_SECONDS,
            )
        except subprocess.TimeoutExpired:
            log.write(b"\nOut of time.\n")


def _keeping(line):
    word = command_in(line)
    line = re.sub(r"^\s*\w+\s*=\s*(?=stoch_simul\(M_)", "[info, oo_] = ", line)
    if line.startswith("occbin.graph("):
        return ""
    return f"{SETTINGS.get(word, '')}{line}\nkeep('{word}');" if word else line
