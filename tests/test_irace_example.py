import ConfigSpace as cs

from examples.irace_tuner import parameter_file, run_irace


def test_ordinals_constants_and_every_kind_of_condition_are_translated():
    tabu = cs.OrdinalHyperparameter("tabu", [5, 10, 20])
    size, kicks = cs.Integer("size", (2, 50), log=True), cs.Float("kicks", (0, 1))
    space = cs.ConfigurationSpace()
    space.add(tabu, size, kicks, cs.Constant("stage2", "off"))
    both = cs.GreaterThanCondition(kicks, tabu, 5), cs.LessThanCondition(kicks, size, 9)
    space.add(cs.AndConjunction(*both))
    assert parameter_file(space).splitlines() == [
        'size "" i,log (2, 50)',
        'stage2 "" c ("off")',
        'tabu "" o ("5", "10", "20")',
        'kicks "" r (0.0, 1.0) | (tabu %in% c("10", "20") & size < 9)',
    ]


def test_irace_gets_a_whole_bound_and_the_solver_its_own_cutoff(tmp_path):
    rscript = tmp_path / "Rscript"
    rscript.write_text(
        '#!/bin/sh\necho "eaxtune run 0 0 1 $4 3"\nread cost\necho "$4 $cost" >"$0.seen"\n'
    )
    rscript.chmod(0o755)
    caps = []

    def evaluate(values, instance, seed, cap):
        caps.append(cap)
        return cap, False

    space = cs.ConfigurationSpace({"size": (2, 50)})
    run_irace(space, 1, evaluate, budget=5, cutoff=1.5, rscript=str(rscript))
    assert caps == [1.5]
    assert (tmp_path / "Rscript.seen").read_text() == "2 2.0\n"
