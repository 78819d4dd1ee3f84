"""dlbp compile"""

from dlbp.cli import options as o


@o.takes("workers")
def run(given: o.Given) -> None:
    """Compile all searches now, as for an image or a cluster."""
    from dlbp.base.errors import InputError
    from dlbp.kernels.cache import VARIABLE, cache_folder, is_temporary
    from dlbp.solving.request import Budget
    from dlbp.solving.runtime import compilation

    workers = Budget.of(given).workers
    if is_temporary():
        raise InputError(f"the cache folder cannot be written; name another in {VARIABLE}")
    compilation.prepare(compilation.EVERYTHING, workers=workers)
    print(f"All searches are compiled, in {cache_folder()}")
