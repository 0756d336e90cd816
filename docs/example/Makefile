CFLAGS = -O2 -Wall
LDLIBS = -lm
OBJECTS = main.o air.o control.o

autopilot: $(OBJECTS)
	$(CC) $(LDFLAGS) $(OBJECTS) -o $@ $(LDLIBS)

$(OBJECTS): autopilot.h

clean:
	$(RM) autopilot $(OBJECTS)

.PHONY: clean
