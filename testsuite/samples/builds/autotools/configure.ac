AC_INIT([heater], [1])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
LT_INIT([disable-static])
AC_SEARCH_LIBS([exp], [m])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
