/* Where this rodeo's own files are: in its build tree, or wherever it was installed or moved. */
#ifndef CORE_HOST_FOLDERS_H
#define CORE_HOST_FOLDERS_H

/* Absolute paths, which the caller frees. */
char *folder_of_plugins(void);
char *folder_of_pkgconfig(void);

#endif
