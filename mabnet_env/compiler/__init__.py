"""Turns a plain function of one agent's observation into machine code for a batch of agents.

The way of a compiled policy, in order:

1. `compiled.py`: `@compiled` only wraps the function. Nothing is compiled until it is first played,
   either by `direct_calls.py`, for `act` in a user's own loop, or by the benchmark's actor.
2. `compiled_agents.py`: both set it up through `CompiledAgents`, which takes the steps below, and
   keeps each agent's memory and random generators.
3. `policy_code.py`: `PolicyCode` reads the function's bytecode. It finds the helpers and methods
   that it calls, the observation keys that it names, and what it takes from the policy.
4. `batch.py`: `CompiledBatch` lays all of that out in the flat arrays of a `PolicyCall`.
5. `machine_code.py`: if this process or the disk has machine code for the policy's fingerprint
   (`fingerprint.py`) and the observation's shape, that is used, and nothing is compiled.
6. `loop.py` writes the source of a loop over the rows, which cuts each agent's `observation` and
   `self` out of those arrays and calls the function. `linking.py` hands numba a copy of the
   function and of every helper.
7. numba compiles the loop, with passes of ours for the user's functions (`numba_internals/`). They
   rewrite what numba lacks into calls to `stand_ins/`, and put what stays out into the user's
   words. `diagnosis.py` and `advice.py` word the error.
8. If that shows that the code writes to an attribute's array, steps 3 to 7 are taken again, with
   that attribute as each agent's own (`attributes.py`).

A round is then: fill `batch.observations`, call `batch.decide`, and read `batch.call.arms`.

Add any NumPy that numba lacks to `stand_ins/`, and any draw to `distributions.py` or
`randomness.py`. Which attributes are shared, and which are each agent's own, is decided in
`PolicyCode._sort_attribute`. Only the files in `numba_internals/` reach beneath numba's public
interface.
"""
