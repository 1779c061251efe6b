"""Fill the kernels' cache, so that the many processes of a test run or a benchmark do not each compile them."""

import importlib
import multiprocessing
import pkgutil

import solver
from solver.support import kernels


def _import_the_solver():
    for module in pkgutil.walk_packages(solver.__path__, "solver."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)


def _compile_half(half):
    _import_the_solver()
    for each in kernels._registry[half::2]:
        each.compile_here()


def compile_every_kernel():
    _import_the_solver()
    kernels.compile_kernels()


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(2, maxtasksperchild=1) as pool:
        pool.map(_compile_half, range(2))
