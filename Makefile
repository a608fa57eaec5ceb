# A sourced ROS 2 is used if there is one. Otherwise DISTRO (kilted or jazzy) picks the ROS wheels.
DISTRO ?= kilted
export DISTRO
RUN = bash scripts/with_environment.sh

.PHONY: demo test test-all lint bench fit soak figures clean

demo:
	@$(RUN) demo python -m dgf_differentiator demo $(or $(ARGS),--signal loop)

test:
	@$(RUN) dev python -m pytest -m 'not slow' $(ARGS)

test-all:
	@$(RUN) dev python -m pytest $(ARGS)

lint:
	@$(RUN) dev python -m ruff check .
	@$(RUN) dev python -m ruff format --check .
	@$(RUN) dev python -m mypy

bench:
	@$(RUN) bench python -m benchmarks $(ARGS)

fit:
	@$(RUN) bench python -m benchmarks.fit $(ARGS)

soak:
	@$(RUN) bench python -m benchmarks soak

figures:
	@$(RUN) demo python -m dgf_differentiator figures docs/images

clean:
	rm -rf .venv build dist dgf_differentiator/_extensions ./*.egg-info
