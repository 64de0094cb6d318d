"""Two workers beside one, and what a task costs the scheduler. About four minutes."""

import time

from distributed import Client, LocalCluster

import lowmem
from experiments.common import print_header, print_row
from lowmem._api.generate import random_values


def main() -> None:
    columns = ("workers", "seconds", "speed-up", "tasks", "scheduler and client CPU ms a task")
    print_header("stream, 43 values, one thread a worker", *columns)
    alone = 0.0
    for workers in (1, 2):
        # The scheduler runs in this process, so its CPU time is part of ours.
        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
        with LocalCluster(n_workers=workers, **local) as cluster, Client(cluster) as client:
            cpu = time.process_time()
            result = lowmem.solve(random_values(43, 80), method="stream", cluster=client)
            cpu, tasks = time.process_time() - cpu, cluster.scheduler.n_tasks
            assert result.status == "none"
            alone = alone or result.stats.seconds
            print_row(
                workers,
                result.stats.seconds,
                alone / result.stats.seconds,
                tasks,
                cpu / tasks * 1e3,
            )


if __name__ == "__main__":
    main()
