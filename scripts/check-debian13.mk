# The root stays between runs, and belongs to the superuser, so it is not under $(BUILD).
DEBIAN13_ROOT ?= /var/cache/cm-clang/debian13
DEBIAN13_GOALS ?= deps demo test

.PHONY: check-debian13
check-debian13: | $(AFTER_DEPS) ## build, demonstrate and test in a Debian 13 root (slow; needs sudo)
	@scripts/debian13 '$(DEBIAN13_ROOT)' $(DEBIAN13_GOALS)
