"""Runs the method that was asked for."""

from pytket_embedpack.emission.plan import Plan
from pytket_embedpack.job import Job
from pytket_embedpack.methods import packing


def place_and_plan(job: Job) -> tuple[Job, Plan]:
    """The job with every qubit placed, and its plan."""
    method = job.options.method if job.options.method in packing.METHODS else "optimal"
    return job, packing.pack(job.program.gates, job.layout, method, job.options.seed)
