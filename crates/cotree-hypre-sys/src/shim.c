#include "shim.h"

#include "_hypre_parcsr_ls.h"

#if defined(HYPRE_COMPLEX) || defined(HYPRE_SINGLE) || defined(HYPRE_LONG_DOUBLE) || \
    defined(HYPRE_SEQUENTIAL)
#error "hypre must be built with MPI, for real numbers in double precision"
#endif

struct cotree_amg {
    hypre_ParCSRMatrix *matrix;
    HYPRE_Solver solver;
};

static void start_hypre(void) {
    static int started = 0;
    if (!started) {
        started = 1;
        HYPRE_Init();
        HYPRE_SetMemoryLocation(HYPRE_MEMORY_HOST);
        HYPRE_SetExecutionPolicy(HYPRE_EXEC_HOST);
    }
}

static void lend(hypre_CSRMatrix *to, cotree_block from) {
    hypre_CSRMatrixI(to) = (HYPRE_Int *)from.offsets;
    hypre_CSRMatrixJ(to) = (HYPRE_Int *)from.columns;
    hypre_CSRMatrixData(to) = (double *)from.values;
}

static void configure(HYPRE_Solver solver, const cotree_amg_options *options) {
    HYPRE_BoomerAMGSetStrongThreshold(solver, options->strong_threshold);
    HYPRE_BoomerAMGSetMaxRowSum(solver, options->max_row_sum);
    HYPRE_BoomerAMGSetTruncFactor(solver, options->trunc_factor);
    HYPRE_BoomerAMGSetAggTruncFactor(solver, options->trunc_factor);
    HYPRE_BoomerAMGSetCoarsenType(solver, options->coarsen_type);
    HYPRE_BoomerAMGSetInterpType(solver, options->interp_type);
    HYPRE_BoomerAMGSetPMaxElmts(solver, options->p_max_elmts);
    HYPRE_BoomerAMGSetAggPMaxElmts(solver, options->p_max_elmts);
    HYPRE_BoomerAMGSetAggP12MaxElmts(solver, options->p_max_elmts);
    HYPRE_BoomerAMGSetAggP12TruncFactor(solver, options->trunc_factor);
    HYPRE_BoomerAMGSetAggNumLevels(solver, options->agg_num_levels);
    HYPRE_BoomerAMGSetAggInterpType(solver, options->agg_interp_type);
    HYPRE_BoomerAMGSetNumPaths(solver, options->num_paths);
    HYPRE_BoomerAMGSetMaxLevels(solver, options->max_levels);
    HYPRE_BoomerAMGSetMaxCoarseSize(solver, options->max_coarse_size);
    /* hypre's cycle is never run, and plain Jacobi has no set-up of its own. */
    HYPRE_BoomerAMGSetRelaxType(solver, 0);
    HYPRE_BoomerAMGSetCycleRelaxType(solver, 0, 3);
}

int cotree_amg_create(int64_t comm, HYPRE_BigInt global_rows, HYPRE_BigInt first_row,
                      const cotree_matrix *matrix, const cotree_amg_options *options,
                      cotree_amg **amg) {
    start_hypre();
    HYPRE_ClearAllErrors();
    HYPRE_BigInt range[2] = {first_row, first_row + matrix->rows};
    hypre_ParCSRMatrix *a = hypre_ParCSRMatrixCreate(
        MPI_Comm_f2c((MPI_Fint)comm), global_rows, global_rows, range, range, matrix->ghost_columns,
        matrix->own.offsets[matrix->rows], matrix->ghost.offsets[matrix->rows]);
    lend(hypre_ParCSRMatrixDiag(a), matrix->own);
    lend(hypre_ParCSRMatrixOffd(a), matrix->ghost);
    hypre_ParCSRMatrixColMapOffd(a) = (HYPRE_BigInt *)matrix->ghost_ids;
    hypre_MatvecCommPkgCreate(a);

    *amg = hypre_CTAlloc(cotree_amg, 1, HYPRE_MEMORY_HOST);
    (*amg)->matrix = a;
    HYPRE_BoomerAMGCreate(&(*amg)->solver);
    configure((*amg)->solver, options);
    HYPRE_BoomerAMGSetup((*amg)->solver, (HYPRE_ParCSRMatrix)a, NULL, NULL);
    return (int)HYPRE_GetError();
}

static cotree_block view_block(hypre_CSRMatrix *block) {
    return (cotree_block){hypre_CSRMatrixI(block), hypre_CSRMatrixJ(block),
                          hypre_CSRMatrixData(block)};
}

static cotree_matrix view(hypre_ParCSRMatrix *matrix) {
    hypre_CSRMatrix *own = hypre_ParCSRMatrixDiag(matrix), *ghost = hypre_ParCSRMatrixOffd(matrix);
    return (cotree_matrix){
        .rows = hypre_CSRMatrixNumRows(own),
        .own_columns = hypre_CSRMatrixNumCols(own),
        .ghost_columns = hypre_CSRMatrixNumCols(ghost),
        .own = view_block(own),
        .ghost = view_block(ghost),
        .ghost_ids = hypre_ParCSRMatrixColMapOffd(matrix),
    };
}

int cotree_amg_levels(const cotree_amg *amg) {
    return (int)hypre_ParAMGDataNumLevels((hypre_ParAMGData *)amg->solver);
}

cotree_matrix cotree_amg_operator(const cotree_amg *amg, int level) {
    return view(hypre_ParAMGDataAArray((hypre_ParAMGData *)amg->solver)[level]);
}

cotree_matrix cotree_amg_interpolation(const cotree_amg *amg, int level) {
    return view(hypre_ParAMGDataPArray((hypre_ParAMGData *)amg->solver)[level]);
}

void cotree_amg_destroy(cotree_amg *amg) {
    HYPRE_BoomerAMGDestroy(amg->solver);
    /* Take back what was lent, or hypre would free it. */
    lend(hypre_ParCSRMatrixDiag(amg->matrix), (cotree_block){0});
    lend(hypre_ParCSRMatrixOffd(amg->matrix), (cotree_block){0});
    hypre_ParCSRMatrixColMapOffd(amg->matrix) = NULL;
    hypre_ParCSRMatrixDestroy(amg->matrix);
    hypre_TFree(amg, HYPRE_MEMORY_HOST);
}
