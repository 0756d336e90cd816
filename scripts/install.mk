# Installation and packaging. The programs find PREFIX/lib/cm-clang from their own path, so bin and
# lib cannot be placed apart.
PREFIX ?= /usr/local
# Quoted for the shell, so a ~ that the user's shell left alone is expanded here.
DESTINATION = '$(subst ','\'',$(DESTDIR)$(subst ~/,$(HOME)/,$(PREFIX)))'

.PHONY: install uninstall deb check-install

install: all ## install under PREFIX (/usr/local), inside DESTDIR if it is set
	@scripts/install install $(DESTINATION) $(BUILD)

uninstall: ## remove what install put there
	@scripts/install uninstall $(DESTINATION)

deb: all ## build a Debian package in build/
	@scripts/deb $(BUILD) $(LLVM_BINDIR)/clang

check-install: all ## test the package, and an installation from a fresh clone
	@CM_TEST_BUILD=$(abspath $(BUILD)) LLVM_CONFIG=$(LLVM_CONFIG) bats testsuite/install
