// Every object that uses floats refers to this, which once made the linker bring in their support.
int _fltused;
