# Installing, and the Debian package. docs/installing.md describes both.
# PREFIX and DESTDIR reach install.sh in the environment, where no character needs quoting.

CMAKE_FOLDER := $(BUILD)/lib/cmake/Cursive
VERSION := $(shell sed -n 's/^.define CURSIVE_VERSION "\(.*\)"/\1/p' src/base/base.h)

all: $(patsubst packaging/cmake/%,$(CMAKE_FOLDER)/%,$(wildcard packaging/cmake/*.cmake))

$(CMAKE_FOLDER)/%: packaging/cmake/% src/base/base.h
	$(call ANNOUNCE,write,$@)
	$(QUIET)sed 's/@VERSION@/$(VERSION)/' $< >$@.tmp && mv $@.tmp $@

.PHONY: install uninstall deb test-install lint-packaging

install: setup
	@$(MAKE) all
	@packaging/install.sh install $(BUILD)

uninstall:
	@packaging/install.sh uninstall

deb:
	@tools/setup.sh build targets deb
	@$(MAKE) all
	@packaging/deb.sh $(BUILD) $(VERSION)

test-install: deb
	@tools/setup.sh test-install
	packaging/test.sh $(BUILD)/cursive_$(VERSION)_$$(dpkg --print-architecture).deb

lint-style: lint-packaging
lint-packaging:
	shellcheck packaging/*.sh
