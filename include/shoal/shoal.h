/* The C interface: keys and tables go in, and a document comes out. Link with -lshoal. docs/keys.md lists the
 * keys. All text is UTF-8. No exception leaves a function, and separate requests may run on separate threads.
 */
#ifndef SHOAL_SHOAL_H
#define SHOAL_SHOAL_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C */
#include <stddef.h>

#ifdef __GNUC__
#define SHOAL_C_API __attribute__((visibility("default")))
#else
#define SHOAL_C_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct shoal_request shoal_request;
typedef struct shoal_document shoal_document;

/* Gets the stage, such as "sampling", and the share of it that is done. Return 0 to cancel. It may be called
 * from any thread, but never from two at once. */
typedef int (*shoal_progress)(const char* stage, double done, void* context);

SHOAL_C_API const char* shoal_version(void);
/* JSON: the name, help and keys of each command. */
SHOAL_C_API const char* shoal_commands(void);

/* A fault of a request, such as an unknown command, a null argument or a want of memory, shows in its
 * document. So these need no checks. Each copies what it is given. */
SHOAL_C_API shoal_request* shoal_request_new(const char* command);
/* Lists are separated by commas. The value of a table's key is the path of a file. */
SHOAL_C_API void shoal_set(shoal_request* request, const char* key, const char* value);
/* Gives the content of a table in place of a path. */
SHOAL_C_API void shoal_set_table(shoal_request* request, const char* key, const char* bytes, size_t size);
/* The same for CSV that was written from a data frame. Messages then count its rows, from 1. */
SHOAL_C_API void shoal_set_frame(shoal_request* request, const char* key, const char* bytes, size_t size);
SHOAL_C_API void shoal_request_free(shoal_request* request);

/* `progress` may be null. The document is null only if memory ran out, and the functions below take that too.
 */
SHOAL_C_API shoal_document* shoal_run(const shoal_request* request, shoal_progress progress, void* context);
/* Only reads the data, and says how they were understood. */
SHOAL_C_API shoal_document* shoal_check(const shoal_request* request);
/* 0 a result to act on; 2 bad input; 3 no trustworthy result; 130 canceled; 1 a fault of the library. */
SHOAL_C_API int shoal_status(const shoal_document* document);
/* "summary", which after a failure is its message; or a file: "result.json", "report.html", "draws.csv" or
 * "index.csv"; "files", their names on a line each; or "estimates", as JSON. Null if the document has no such
 * part. The text lives as long as the document. */
SHOAL_C_API const char* shoal_text(shoal_document* document, const char* part);
SHOAL_C_API void shoal_document_free(shoal_document* document);

/* A target is a log density of reals without bounds: one of the catalog, for your sampler, or one of yours,
 * for the commands "sample" and "benchmark". docs/targets.md describes both ways. */
typedef struct shoal_target shoal_target;

/* JSON: the name, dimension, difficulty and known answers of each target in the catalog. */
SHOAL_C_API const char* shoal_targets(void);
/* `reference` is the folder that holds data/. Only the real seasons need it; otherwise it may be null. */
SHOAL_C_API shoal_target* shoal_target_open(const char* name, const char* reference);

/* Returns the log density at x, and fills in `gradient` unless that is null. Anything but a finite number
 * rules x out. */
typedef double (*shoal_density)(const double* x, double* gradient, void* context);
/* Without the first, `gradient` is always null. Without the second, only the thread of `shoal_run` calls it.
 */
#define SHOAL_HAS_GRADIENT 1
#define SHOAL_THREAD_SAFE 2
SHOAL_C_API shoal_target* shoal_target_new(shoal_density density, void* context, size_t dimension,
                                           const double* start, int flags);
SHOAL_C_API void shoal_set_target(shoal_request* request, const shoal_target* target);

/* Why the target could not be made, or else null. Such a one has the dimension 0, and fails its request. */
SHOAL_C_API const char* shoal_target_error(const shoal_target* target);
SHOAL_C_API size_t shoal_target_dimension(const shoal_target* target);
/* Null beyond the dimension. */
SHOAL_C_API const char* shoal_target_parameter(const shoal_target* target, size_t i);
/* These three return 0, or 2 if they could not do it, as when a target without a gradient is asked for one.
 * Each array has the target's dimension. Threads may share a target of the catalog. */
SHOAL_C_API int shoal_target_start(const shoal_target* target, double* x);
/* The log density is minus infinity where x is ruled out. `gradient` may be null. */
SHOAL_C_API int shoal_target_evaluate(const shoal_target* target, const double* x, double* log_density,
                                      double* gradient);
/* The parameters at x, on the scale of the known answers. */
SHOAL_C_API int shoal_target_natural(const shoal_target* target, const double* x, double* values);
SHOAL_C_API void shoal_target_free(shoal_target* target);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
