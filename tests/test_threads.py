"""Which work goes to threads."""

import threading

import pytest
from threadpoolctl import threadpool_info

from mda_tslasso._arrays import block_threads, for_each

HAS_THREADS = min(library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas") > 1


@pytest.mark.parametrize(("length", "is_threaded"), [(100, False), (100_000, HAS_THREADS)])
def test_only_work_on_long_arrays_goes_to_threads_and_the_order_is_kept(length, is_threaded):
    with block_threads():
        numbers, threads = zip(*for_each(lambda k: (k, threading.get_ident()), range(9), length=length), strict=True)
    assert numbers == tuple(range(9))
    assert (threading.get_ident() not in threads) == is_threaded
