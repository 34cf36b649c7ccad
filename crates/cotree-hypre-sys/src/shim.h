#include <stdint.h>

#include "HYPRE_utilities.h"

/** Compressed rows. `columns` and `values` may be null if there are no entries. */
typedef struct {
    const HYPRE_Int *offsets;
    const HYPRE_Int *columns;
    const double *values;
} cotree_block;

/** One rank's rows. In a square matrix each row of `own` starts with its diagonal entry. */
typedef struct {
    HYPRE_Int rows;
    HYPRE_Int own_columns;
    HYPRE_Int ghost_columns;
    /** The entries in this rank's columns. */
    cotree_block own;
    /** The other entries. Their columns index `ghost_ids`, which ascend. */
    cotree_block ghost;
    const HYPRE_BigInt *ghost_ids;
} cotree_matrix;

/** The arguments of the `HYPRE_BoomerAMGSet` functions of like names. */
typedef struct {
    double strong_threshold;
    double max_row_sum;
    double trunc_factor;
    int coarsen_type;
    int interp_type;
    int p_max_elmts;
    int agg_num_levels;
    int agg_interp_type;
    int num_paths;
    int max_levels;
    int max_coarse_size;
} cotree_amg_options;

typedef struct cotree_amg cotree_amg;

/** Builds the levels and returns hypre's error flags. Collective over `comm`, a Fortran handle.
 *  The matrix's arrays are borrowed until `*amg` is destroyed, which is due after an error too. */
int cotree_amg_create(int64_t comm, HYPRE_BigInt global_rows, HYPRE_BigInt first_row,
                      const cotree_matrix *matrix, const cotree_amg_options *options,
                      cotree_amg **amg);

int cotree_amg_levels(const cotree_amg *amg);

/** A level's matrix; level 0 is the finest. */
cotree_matrix cotree_amg_operator(const cotree_amg *amg, int level);

/** The interpolation to a level from the next coarser one. */
cotree_matrix cotree_amg_interpolation(const cotree_amg *amg, int level);

void cotree_amg_destroy(cotree_amg *amg);
