# Fuzzes the reader of corpus inputs. What libFuzzer learns stays in $(BUILD)/fuzz/inputs, and an
# input that fails is left in $(BUILD)/fuzz.
FUZZ_SECONDS ?= 60
FUZZ_SOURCES = testsuite/fuzz/input_fuzz.c testsuite/unit/sample_types.c \
               rt/program/lookup.c rt/program/types.c \
               $(filter-out %/proofs.c,$(wildcard rt/corpus/*.c rt/common/*.c))

$(BUILD)/fuzz/input_fuzz: $(FUZZ_SOURCES) $(wildcard rt/corpus/*.h rt/common/*.h) | $(AFTER_DEPS)
	$(call show,LD ) $(LLVM_BINDIR)/clang $(OWN_CFLAGS) -g -O1 -DCM_SYSTEM_MALLOC \
	    -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all $(FUZZ_SOURCES) -o $@

.PHONY: fuzz
fuzz: $(BUILD)/fuzz/input_fuzz ## fuzz the reader of inputs under ASan, for FUZZ_SECONDS
	@mkdir -p $(BUILD)/fuzz/inputs
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=10 -artifact_prefix=$(BUILD)/fuzz/ \
	    $(BUILD)/fuzz/inputs testsuite/fuzz/seeds
