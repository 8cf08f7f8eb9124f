from macroblocks.framework import Prior, read_posterior
from macroblocks.framework.estimate.posterior import runs
from toys import refusal, toy


def test_a_second_run_is_refused_while_the_first_has_the_file(tmp_path, monkeypatch):
    model = toy("y = rho*y(-1) + e", "y", {"rho": 0.5})
    data = model.solve().simulate(30, seed=1)[["y"]]
    found = model.estimate(data, priors={"rho": Prior("beta", 0.5, 0.2)})
    options, write = {"chains": 1, "burn_in": 10, "path": tmp_path / "run.npz"}, runs.write_run

    def write_and_try_another(run, path):
        write(run, path)
        refusal(lambda: found.sample(90, **options), "file in use", "run.npz")

    with monkeypatch.context() as patch:
        patch.setattr(runs, "write_run", write_and_try_another)
        found.sample(30, **options)
    found.sample(40, **options)
    assert len(read_posterior(options["path"]).draws) == 40
    assert list(tmp_path.iterdir()) == [options["path"]]
