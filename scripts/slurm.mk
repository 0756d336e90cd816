.PHONY: check-slurm
check-slurm: all ## run the manual's Slurm recipe on a private one-node cluster
	@LLVM_CONFIG=$(LLVM_CONFIG) CM_TEST_BUILD=$(abspath $(BUILD)) bats --timing testsuite/slurm
