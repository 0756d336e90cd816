# Builds everything under build/. `make help` lists the targets.
LLVM_CONFIG ?= llvm-config
CFLAGS ?= -O2
CXXFLAGS ?= -O2
OBJCOPY ?= objcopy
BUILD ?= build
LIB = $(BUILD)/lib/cm-clang

# Expanded late, so that `make deps all` works on a machine that has no LLVM yet.
LLVM_BINDIR = $(shell $(LLVM_CONFIG) --bindir)
LLVM_INCLUDEDIR = $(shell $(LLVM_CONFIG) --includedir)
LLVM_CXXFLAGS = $(filter-out -I%,$(shell $(LLVM_CONFIG) --cxxflags))

WARNINGS = -Wall -Wextra $(WERROR)
OWN_CFLAGS = -std=c11 -D_GNU_SOURCE -I. -fPIC -fvisibility=hidden $(WARNINGS)
# The runtime lives inside users' programs, whose libm may be the code under test.
RT_CFLAGS = -fno-math-errno -ffp-contract=off -fno-lto -ftls-model=initial-exec
PASS_CFLAGS = -isystem $(LLVM_INCLUDEDIR)
WRAPPER_CFLAGS = -DCM_LLVM_BINDIR='"$(LLVM_BINDIR)"'

objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(wildcard $(1))))
RT_OBJECTS = $(call objects,rt/*/*.c rt/*/*/*.c rt/*/*.S)
PASS_OBJECTS = $(call objects,cm-clang/pass/*.c cm-clang/pass/*.cpp)
TOOL_OBJECTS = $(call objects,cm-clang/harness/*.c cm-clang/support/*.c)
WRAPPER_OBJECTS = $(call objects,cm-clang/*.c)
RUN_OBJECTS = $(call objects,cm-run/*.c cm-run/*/*.c)

RUNTIME = $(LIB)/libcm-rt.a
TOOLS = $(BUILD)/obj/libtools.a
PROGRAMS = $(BUILD)/bin/cm-clang $(BUILD)/bin/cm-clang++ $(BUILD)/bin/cm-run
# Sources that the programs copy or compile when they run.
DATA_SOURCES = rt/contract.h $(wildcard cm-clang/harness/fixed/* cm-run/*/fixed/*)
DATA = $(addprefix $(LIB)/,$(notdir $(DATA_SOURCES))) $(LIB)/include/cm.h

# Whatever is built waits for `deps` if that was asked for, also under -j.
AFTER_DEPS = $(filter deps,$(MAKECMDGOALS))

.PHONY: all deps demo test lint clean help FORCE
.DELETE_ON_ERROR:

all: $(PROGRAMS) $(LIB)/cm-pass.so $(RUNTIME) $(DATA) ## build cm-clang and cm-run

deps: ## install the Debian packages that are missing
	@scripts/deps $(LLVM_CONFIG) $(MAKECMDGOALS)

demo: all ## search the example project and report its coverage
	@scripts/demo $(BUILD)

lint: ## run the formatter's check and the linters
	@scripts/lint $(LLVM_CONFIG)

clean: ## remove all that was built
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(sort $(filter-out %.d,$(MAKEFILE_LIST))) | expand -t 16

$(RT_OBJECTS): PART_CFLAGS = $(RT_CFLAGS)
$(PASS_OBJECTS): PART_CFLAGS = $(PASS_CFLAGS)
$(WRAPPER_OBJECTS): PART_CFLAGS = $(WRAPPER_CFLAGS)
$(PASS_OBJECTS) $(WRAPPER_OBJECTS): $(BUILD)/obj/llvm-version

# Changes only when another LLVM is chosen, which rebuilds what depends on it.
$(BUILD)/obj/llvm-version: FORCE | $(AFTER_DEPS)
	@mkdir -p $(@D)
	@$(LLVM_CONFIG) --version --bindir >$@.new || \
	    { echo "$(LLVM_CONFIG) is missing: run 'make deps'" >&2; exit 1; }
	@if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

show = $(if $(V),,@echo '  $(1) $(patsubst $(BUILD)/%,%,$@)';) mkdir -p $(@D) &&

$(BUILD)/obj/%.o: %.c | $(AFTER_DEPS)
	$(call show,CC ) $(CC) $(OWN_CFLAGS) $(CPPFLAGS) $(CFLAGS) $(PART_CFLAGS) -MMD -MP -c $< -o $@
$(BUILD)/obj/%.o: %.S | $(AFTER_DEPS)
	$(call show,AS ) $(CC) -I. $(CPPFLAGS) -MMD -MP -c $< -o $@
$(BUILD)/obj/%.o: %.cpp | $(AFTER_DEPS)
	$(call show,CXX) $(CXX) $(LLVM_CXXFLAGS) -I. -fPIC $(WARNINGS) $(CPPFLAGS) $(CXXFLAGS) \
	    $(PART_CFLAGS) -MMD -MP -c $< -o $@

# The runtime calls these under other names: see rt/program/libc.c.
LIBC_NAMES = $(shell sed -n 's/^[a-z].* cm_libc_\([a-z]*\).*/\1/p' rt/program/libc.c)

$(RUNTIME): $(RT_OBJECTS)
	$(call show,AR ) rm -f $@ && $(AR) qcs $@ $^ && \
	    $(OBJCOPY) $(foreach name,$(LIBC_NAMES),--redefine-sym $(name)=cm_libc_$(name)) $@
$(TOOLS): $(TOOL_OBJECTS)
	$(call show,AR ) rm -f $@ && $(AR) qcs $@ $^

$(LIB)/cm-pass.so: $(PASS_OBJECTS) $(RUNTIME)
	$(call show,LD ) $(CXX) -shared $(LDFLAGS) $^ -o $@
$(BUILD)/bin/cm-clang: $(WRAPPER_OBJECTS) $(TOOLS) $(RUNTIME)
	$(call show,LD ) $(CC) $(LDFLAGS) $^ -ldwarf -lelf -o $@
$(BUILD)/bin/cm-clang++: $(BUILD)/bin/cm-clang
	$(call show,LN ) ln -sf cm-clang $@
$(BUILD)/bin/cm-run: $(RUN_OBJECTS) $(TOOLS) $(RUNTIME)
	$(call show,LD ) $(CC) $(LDFLAGS) $^ -ljansson -lelf -o $@

define copy_rule
$(2): $(1)
	$$(call show,CP ) cp $$< $$@
endef
$(foreach file,$(DATA_SOURCES),$(eval $(call copy_rule,$(file),$(LIB)/$(notdir $(file)))))
$(eval $(call copy_rule,rt/include/cm.h,$(LIB)/include/cm.h))

UNIT_TESTS = $(patsubst testsuite/unit/%.c,$(BUILD)/unit/%,$(wildcard testsuite/unit/*_test.c))
UNIT_SUPPORT = $(filter-out %_test.o,$(call objects,testsuite/unit/*.c))

$(UNIT_TESTS): $(BUILD)/unit/%: $(BUILD)/obj/testsuite/unit/%.o $(UNIT_SUPPORT) $(TOOLS) $(RUNTIME)
	$(call show,LD ) $(CC) $(LDFLAGS) $^ -lcmocka -ldwarf -lelf -lm -o $@

test: all $(UNIT_TESTS) ## run the unit and end-to-end tests
	@LLVM_CONFIG=$(LLVM_CONFIG) testsuite/run $(BUILD)

include $(wildcard scripts/*.mk scripts/*/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
