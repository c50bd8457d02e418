import ConfigSpace as cs

from examples.irace_tuner import parameter_file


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
