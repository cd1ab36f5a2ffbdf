/** @file
 * The release of libimp that these headers belong to, for C and C++. The build reads its version
 * from here. Releases before 0.4.0 have no such macros. */
#ifndef IMP_VERSION_H
#define IMP_VERSION_H

/** The first part of the version. */
#define IMP_VERSION_MAJOR 0
/** The second part of the version. */
#define IMP_VERSION_MINOR 4
/** The third part of the version. */
#define IMP_VERSION_PATCH 0

/** The version as one number, for `#if`: 1.2.3 is 10203. */
#define IMP_VERSION_NUMBER (IMP_VERSION_MAJOR * 10000 + IMP_VERSION_MINOR * 100 + IMP_VERSION_PATCH)

/** @cond PLUMBING */
#define IMP_DETAIL_QUOTE(number) #number
#define IMP_DETAIL_TEXT(macro) IMP_DETAIL_QUOTE(macro)
/** @endcond */

/** The version as a string literal, such as "1.2.3". */
#define IMP_VERSION_STRING           \
  IMP_DETAIL_TEXT(IMP_VERSION_MAJOR) \
  "." IMP_DETAIL_TEXT(IMP_VERSION_MINOR) "." IMP_DETAIL_TEXT(IMP_VERSION_PATCH)

#endif
