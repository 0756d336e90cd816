/* The commands of cm-run. Each takes the words after its name, and returns the exit status. */
#ifndef CM_RUN_COMMANDS_H
#define CM_RUN_COMMANDS_H

int cm_run_all(int count, char **words);
int cm_run_search_command(int count, char **words);
int cm_run_prove(int count, char **words);
int cm_run_cover(int count, char **words);
int cm_run_explain(int count, char **words);
int cm_run_replay(int count, char **words);
int cm_run_export(int count, char **words);
int cm_run_merge(int count, char **words);

#endif
