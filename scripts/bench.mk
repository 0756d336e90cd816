# The benchmark; docs/benchmarks.md describes it. SECTIONS chooses among its parts.
BENCH = python3 -B scripts/bench --build $(BUILD) --clang $(LLVM_BINDIR)/clang $(BENCH_FLAGS)

.PHONY: bench bench-full bench-page

bench: all ## compare with libFuzzer and AFL++, in under five minutes
	@$(BENCH) --form quick $(SECTIONS)

bench-full: all ## measure everything, and rewrite docs/benchmarks.md and its chart
	@$(BENCH) --form full --publish $(SECTIONS)

bench-page: ## rewrite that page from the results of the last bench-full
	@$(BENCH) --form full --publish --no-measure
