const BOOKKEEPING =
  /^(?:information_schema|pg_catalog|performance_schema|mysql|sys|system|admin|pg_temp)\.|^(?:pg_\w+|dual)$|migrat|^(?:\w+\.)?(?:knex_\w+|sequelize_?(?:meta|data)|typeorm_metadata|schema_?version\w*|\w*changelog\w*|seeders?|agendaJobs)$/i

/** Whether a table or collection holds the app's own data, and is no catalogue or list of migrations. */
export const isAppData = (name: string): boolean => !BOOKKEEPING.test(name)
