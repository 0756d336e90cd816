BUILD = build
SUITES = $(BUILD)/check $(if $(STATIC_OBJECTS),$(BUILD)/check-static)
ifeq ($(strip $(LIBS)),)
TESTED_OBJECTS = $(SOURCE_OBJECTS)
TESTED_LIBS = $(RECORDED_LIBS)
else
# A library from gcc --coverage needs libgcov, and no other takes anything from it.
TESTED_LIBS = $(LIBS) $(wildcard $(shell $(CC) -print-file-name=libgcov.a)) -lm \
    $(LIBRARY_FOLDERS:%=-Wl,-rpath,%)
SHARED_LIBS = $(foreach word,$(filter-out -%,$(LIBS)),$(if $(findstring .so,$(word)),$(word)))
LIBRARY_FOLDERS = $(dir $(SHARED_LIBS)) $(patsubst -L%,%,$(filter-out -L,$(filter -L%,$(LIBS))))
endif

ifeq ($(V),)
.SILENT:
endif
.PHONY: all check clean FORCE
.DELETE_ON_ERROR:
.SUFFIXES:

all: $(SUITES)

check: $(SUITES)
	status=0; for suite in $^; do $$suite $(if $(ULPS),--ulps $(ULPS)) || status=1; done; exit $$status

clean:
	rm -rf $(BUILD)

# The first definition of a symbol stands: the runner's main, and a source that a test includes.
# Make cannot see inside LIBS, so it always links.
LINK = $(CC) $(CFLAGS) $(LDFLAGS) -Wl,--allow-multiple-definition -o $@ $(filter %.o,$^) \
    -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc \
    -Wl,--start-group $(TESTED_LIBS) -Wl,--end-group $(LDLIBS)

SUPPORT = $(BUILD)/check.o $(BUILD)/check_scene.o $(STAND_INS)
$(BUILD)/stand_ins.o: MACHINE = -w
$(BUILD)/check: $(SUPPORT) $(TEST_OBJECTS) $(TESTED_OBJECTS) FORCE
	$(LINK)
$(BUILD)/check-static: $(SUPPORT) $(STATIC_OBJECTS) \
    $(filter-out $(INCLUDED_OBJECTS),$(TESTED_OBJECTS)) FORCE
	$(LINK)

# Whatever CFLAGS do to the code under test, the tests keep their values and count no coverage.
$(BUILD)/%.o: %.c $(BUILD)/settings
	$(CC) $(CPPFLAGS) $(filter-out --coverage -fprofile-arcs -ftest-coverage,$(CFLAGS)) $(MACHINE) \
	    -std=c11 -Wall -Wextra -Wno-psabi -fno-fast-math -MMD -MP -c $< -o $@

# $(call compile,FLAGS) starts the command for a source under test, whose warnings are not at issue.
compile = $(CC) $(1) $(CPPFLAGS) $(CFLAGS) -w -Wno-psabi -idirafter include -MMD -MP -c -o $@

# Changes when other flags are chosen, which rebuilds everything.
export SETTINGS = $(CC) $(CPPFLAGS) $(CFLAGS) $(ROOT)
$(BUILD)/settings: Makefile FORCE
	mkdir -p $(BUILD)/sources $(BUILD)/static
	{ printf '%s\n' "$$SETTINGS"; cksum Makefile; } >$@.new
	if cmp -s $@.new $@; then rm $@.new; else mv $@.new $@; fi

# A source that an earlier build found elsewhere.
%.c %.cc %.cpp %.cxx: ;
-include $(wildcard $(BUILD)/*.d $(BUILD)/*/*.d)
