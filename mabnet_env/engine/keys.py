"""The keys that an observation has under any protocol. A protocol adds those that it `shows`."""

ARM_KEYS = ("counts", "sample_means", "last_arm")  # Each has a number for each arm.
_USUAL_NUMBER_KEYS = ("last_reward", "round", "active", "degree", "directed")
REWARD_SD = "reward_sd"  # Only an observation of Gaussian arms has it.
NUMBER_KEYS = (*_USUAL_NUMBER_KEYS, REWARD_SD)  # Each is one number.
OWN_KEYS = (*ARM_KEYS, *_USUAL_NUMBER_KEYS)  # Every observation has these.
NEIGHBOR_KEYS = ("messages", "neighbor_mask", "neighbor_weights")  # Each has a slot per neighbour.
