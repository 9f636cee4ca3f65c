# `make` builds the plugin, `make check` tests it, `make run` runs case.json with it, and
# `make install` puts it beside rodeo's own.
NAME = plugin-name

# The rodeo that wrote this file. For the headers, one that is on PKG_CONFIG_PATH comes first.
RODEO = '@PROGRAM@'
PKG_CONFIG = PKG_CONFIG_PATH="$(PKG_CONFIG_PATH):"'@PKGCONFIG@' pkg-config@RELOCATE@

CFLAGS ?= -O2 -g -Wall -Wextra
LDLIBS += -lm

$(NAME).so: $(wildcard *.c *.h)
	$(CC) $(shell $(PKG_CONFIG) --cflags rodeo) $(CPPFLAGS) $(CFLAGS) -fPIC -fvisibility=hidden \
		-shared -Wl,-z,defs $(LDFLAGS) -o $@ $(filter %.c,$^) $(LDLIBS)

check: $(NAME).so
	$(RODEO) plugin check $(NAME).so

run: $(NAME).so
	$(RODEO) run case.json

install: $(NAME).so
	install -D $(NAME).so "$(DESTDIR)$(shell $(PKG_CONFIG) --variable=plugindir rodeo)/$(NAME).so"

clean:
	rm -f $(NAME).so

.PHONY: check run install clean
