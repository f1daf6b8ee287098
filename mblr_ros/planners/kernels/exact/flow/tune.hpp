#pragma once
#include <cstdlib>
#include <cstdio>
#define TUNE(name, value) ([] { static const double v = getenv(#name) ? atof(getenv(#name)) : value; return v; }())
