PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
STUBS := .venv/stubs

.PHONY: demo test lint types test-host test-firmware bench pictures install package lock clean

demo: $(READY)
	$(BIN)/ledwire demo --out build/demo $(if $(CHIP),--chip $(CHIP)) $(if $(BOARD),--board $(BOARD)) $(if $(IMAGE),--image "$(IMAGE)")

test: lint types
	$(BIN)/pytest -q -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PYTHONPATH=lib $(BIN)/lint-imports --no-cache --no-logo

types: $(READY)
	$(BIN)/mypy
	$(BIN)/mypy --config-file mypy-board.ini

test-host: $(READY)
	$(BIN)/pytest -q -n auto -m "not firmware and not pico2"

test-firmware: $(READY)
	$(BIN)/pytest -q -n auto -m firmware --download-firmware
	for uf2 in $(wildcard $(HOME)/.cache/ledwire-firmware/RPI_PICO-*.uf2); do \
		MICROPYTHON_UF2=$$uf2 $(BIN)/pytest -q -n auto -m firmware || exit 1; \
	done
	$(BIN)/pytest -q -n auto -m pico2 --pico2

bench: $(READY)
	$(BIN)/ledwire bench $(ONLY)

pictures: $(READY)
	$(BIN)/python docs/img/make_readme.py
	$(BIN)/python docs/img/make_symptoms.py
	$(BIN)/python docs/img/make_dim.py
	$(BIN)/python docs/img/make_specimens.py
	PYTHONPATH=host_tests $(BIN)/python docs/img/make_gallery.py
	for name in chains effects layouts strip_tiles walls; do $(BIN)/python docs/img/make_$$name.py || exit 1; done
	$(BIN)/ledwire demo --out build/demo
	cp build/demo/demo.png docs/img/

install: $(READY)
	$(BIN)/ledwire install $(if $(BOARD),--board $(BOARD)) $(if $(CHIP),--chip $(CHIP)) $(if $(SIZE),--size $(SIZE)) $(ARGS)

# Writes the catalog of chips, the keywords for editors, the digest of the code and the lists for mip. Run it after
# any change to lib/.
package: $(READY)
	$(BIN)/python -m ledwire_tools.deploy.catalog
	$(BIN)/python -m ledwire_tools.deploy.mip

# The MicroPython stubs replace the standard library's, so they stay out of site-packages.
$(READY): requirements.txt requirements-stubs.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --no-compile --no-deps -r requirements.txt
	$(BIN)/pip install -q --no-deps --no-build-isolation -e .
	$(BIN)/pip install -q --no-deps --upgrade --target $(STUBS) -r requirements-stubs.txt
	touch $@

lock:
	uv pip compile -q --universal --python-version 3.11 --all-extras --no-header --no-annotate pyproject.toml -o requirements.txt

clean:
	rm -rf .venv build dist
