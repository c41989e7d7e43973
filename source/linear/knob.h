#pragma once
#include <cstdlib>
#include <cstdio>
#include <ctime>
inline double knob(const char*n,double d){const char*v=getenv(n);return v?atof(v):d;}
inline double cpu(){return clock()*1e-6;}
#define SAY(...) do{if(getenv("V"))fprintf(stderr,__VA_ARGS__);}while(0)
