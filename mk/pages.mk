.PHONY: axi test-linux-bch test-linux lint-benches flash-controller

# cocotb loads Python into the simulator as a shared library.
TEST_TOOLS += python3-config:python3-dev
TEST_SETUP += $(VENV)/axi.installed $(VENV)/bchlib.installed
TEST_TARGETS += axi test-linux-bch flash-controller
LINT_TARGETS += lint-benches

axi: test-build $(VENV)/axi.installed ## Run the page cores under cocotbext-axi
	@scripts/need iverilog:iverilog python3-config:python3-dev
	$(VENV)/bin/pytest -q -p no:cacheprovider testbenches/axi

test-linux-bch: test-build $(VENV)/axi.installed $(VENV)/bchlib.installed ## Compare images with Linux's software BCH
	$(VENV)/bin/pytest -q -p no:cacheprovider testbenches/linux/test_kernel_bch.py

# The kernel is only unpacked, so nothing changes how this machine boots.
build/linux/boot:
	rm -rf build/linux
	mkdir -p build/linux
	cd build/linux && apt-get download $$(apt-cache depends linux-image-amd64 | sed -n 's/.*Depends: //p')
	dpkg-deb --fsys-tarfile build/linux/*.deb | tar -x -C build/linux --wildcards '*/vmlinuz-*' '*/drivers/mtd/*' '*/lib/bch.ko*'
	rm build/linux/*.deb

test-linux: test-build $(VENV)/axi.installed ## Pass NAND pages and a UBI volume to and from Debian's kernel, in QEMU; it needs Debian on x86-64
	@scripts/need qemu-system-x86_64:qemu-system-x86 cpio:cpio busybox:busybox-static /usr/sbin/nanddump:mtd-utils
	@$(MAKE) --no-print-directory build/linux/boot
	$(VENV)/bin/pytest -q -p no:cacheprovider testbenches/linux/test_kernel.py

lint-benches: $(VENV)/axi.installed $(VENV)/bchlib.installed
	$(VENV)/bin/ruff check --no-cache testbenches/axi testbenches/linux
	$(VENV)/bin/ruff format --no-cache --check testbenches/axi testbenches/linux
	$(VENV)/bin/mypy --strict --ignore-missing-imports --cache-dir build/mypy testbenches/linux/kernel_bch.py testbenches/linux/guest.py

flash-controller: test-build ## Run the example of a controller that rewrites drifting pages
	@scripts/need iverilog:iverilog
	LMECC=target/debug/lmecc examples/flash-controller/run
