import eax

ANYTIME = eax.Config.load("auto").replace(strategy="anytime", largest_population=12)


def course(result):
    return result.tour.tolist(), result.work, [(each.work, each.length) for each in result.trace]


def by_work(instance, config=ANYTIME, cutoff=0.04, **options):
    return eax.solve(instance, config, cutoff=cutoff, clock="work", **options)
