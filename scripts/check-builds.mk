.PHONY: check-builds
check-builds: all ## build real projects with Make, autotools, CMake and Meson (slow)
	@LLVM_CONFIG=$(LLVM_CONFIG) CM_TEST_BUILD=$(abspath $(BUILD)) bats --timing testsuite/builds
