# The one part of cm-run merge that has a unit test.
$(BUILD)/unit/fewest_test: $(BUILD)/obj/cm-run/merge_fewest.o
