#ifndef CM_COMMON_VERSION_H
#define CM_COMMON_VERSION_H

#define CM_VERSION "0.2.0"

#endif
