<?xml version="1.0" encoding="UTF-8"?>
<APIBusinessObjects xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<Currency><Symbol>$</Symbol><ExchangeRate>1</ExchangeRate></Currency>
<Calendar><ObjectId>1</ObjectId><Name>Global</Name><HoursPerDay>8</HoursPerDay><StandardWorkWeek><StandardWorkHours><DayOfWeek>Monday</DayOfWeek><WorkTime><Start>08:00:00</Start><Finish>15:59:00</Finish></WorkTime></StandardWorkHours></StandardWorkWeek><HolidayOrExceptions><HolidayOrException><Date>2026-01-19T00:00:00</Date><WorkTime xsi:nil="true"/></HolidayOrException></HolidayOrExceptions></Calendar>
<Resource><ObjectId>1</ObjectId><Id>RIG</Id><Name>Piling rig</Name><ResourceType>Nonlabor</ResourceType><CalendarObjectId>1</CalendarObjectId></Resource>
<ResourceRate><ResourceObjectId>1</ResourceObjectId><EffectiveDate>2026-01-01T00:00:00</EffectiveDate><PricePerUnit>100</PricePerUnit><PricePerUnit2>50</PricePerUnit2></ResourceRate>
<ResourceRate><ResourceObjectId>1</ResourceObjectId><EffectiveDate>2027-01-01T00:00:00</EffectiveDate><PricePerUnit>110</PricePerUnit><PricePerUnit2>60</PricePerUnit2></ResourceRate>
<ActivityCodeType><ObjectId>1</ObjectId><Name>Area</Name></ActivityCodeType>
<ActivityCode><ObjectId>1</ObjectId><CodeValue>North</CodeValue></ActivityCode>
<ActivityCode><ObjectId>2</ObjectId><ParentObjectId>1</ParentObjectId><CodeValue>Bank</CodeValue></ActivityCode>
<UDFType><ObjectId>1</ObjectId><SubjectArea>Activity</SubjectArea><Title>Piles</Title></UDFType>
<Project external="true"><Id>ROAD</Id><ObjectId>9</ObjectId><Activity><Id>R</Id><ObjectId>404</ObjectId></Activity></Project>
<Project><ObjectId>7</ObjectId><Id>BR</Id><Name>Bridge</Name><ActivityDefaultCalendarObjectId>2</ActivityDefaultCalendarObjectId><PlannedStartDate>2026-01-05T08:00</PlannedStartDate><DataDate>2026-01-12T08:00:00.000</DataDate><MustFinishByDate>2026-06-01T00:00:00</MustFinishByDate>
<Calendar><ObjectId>2</ObjectId><Name>Site</Name><BaseCalendarObjectId>1</BaseCalendarObjectId><HoursPerDay>8</HoursPerDay><StandardWorkWeek><StandardWorkHours><DayOfWeek>Monday</DayOfWeek><WorkTime><Start>08:00:00</Start><Finish>15:59:00</Finish></WorkTime></StandardWorkHours><StandardWorkHours><DayOfWeek>Tuesday</DayOfWeek><WorkTime><Start>00:00:00</Start><Finish>23:59:00</Finish></WorkTime></StandardWorkHours></StandardWorkWeek><HolidayOrExceptions><HolidayOrException><Date>2026-01-24T00:00:00</Date><WorkTime><Start>08:00:00</Start><Finish>11:59:00</Finish></WorkTime></HolidayOrException></HolidayOrExceptions></Calendar>
<ScheduleOptions><OutOfSequenceScheduleType>Progress Override</OutOfSequenceScheduleType><RelationshipLagCalendar>24 Hour Calendar</RelationshipLagCalendar><ComputeTotalFloatType>Smallest of Start Float and Finish Float</ComputeTotalFloatType></ScheduleOptions>
<WBS><ObjectId>3</ObjectId><ParentObjectId>2</ParentObjectId><Code>P</Code><Name>Piers</Name><SequenceNumber>2</SequenceNumber></WBS>
<WBS><ObjectId>2</ObjectId><Code>S</Code><Name>Substructure</Name><SequenceNumber>1</SequenceNumber></WBS>
<Activity><ObjectId>1</ObjectId><Id>A</Id><Name>Drive 12&quot; piles &amp; test&#0;</Name><WBSObjectId>3</WBSObjectId><CalendarObjectId>2</CalendarObjectId><Type>Resource Dependent</Type><Status>In Progress</Status><PlannedDuration>40</PlannedDuration><RemainingDuration>20.5</RemainingDuration><ActualStartDate>2026-01-05T08:00:00</ActualStartDate><PrimaryConstraintType>Start On</PrimaryConstraintType><PrimaryConstraintDate>2026-01-05T08:00:00</PrimaryConstraintDate><RemainingEarlyStartDate>2026-01-12T08:00:00</RemainingEarlyStartDate><Code><TypeObjectId>1</TypeObjectId><ValueObjectId>2</ValueObjectId></Code><UDF><TypeObjectId>1</TypeObjectId><IntegerValue>12</IntegerValue></UDF></Activity>
<Activity><ObjectId>2</ObjectId><Id>M</Id><Name>Access</Name><CalendarObjectId>1</CalendarObjectId><Type>Finish Milestone</Type><Status>Completed</Status><ActualFinishDate>2026-01-05T16:00:00</ActualFinishDate><WBSObjectId xsi:nil="true"/></Activity>
<Relationship><PredecessorActivityObjectId>2</PredecessorActivityObjectId><SuccessorActivityObjectId>1</SuccessorActivityObjectId><Type>Finish to Finish</Type><Lag>-8</Lag></Relationship>
<Relationship><PredecessorActivityObjectId>404</PredecessorActivityObjectId><SuccessorActivityObjectId>1</SuccessorActivityObjectId><Type>Finish to Start</Type></Relationship>
<ResourceAssignment><ActivityObjectId>1</ActivityObjectId><ResourceObjectId>1</ResourceObjectId><RateType>Price / Unit 2</RateType><RemainingUnits>30</RemainingUnits><RemainingUnitsPerTime>2</RemainingUnitsPerTime><RemainingLag>1</RemainingLag><ActualCost>1000</ActualCost><RemainingCost>1500</RemainingCost></ResourceAssignment>
<ActivityExpense><ActivityObjectId>1</ActivityObjectId><ActualCost>20</ActualCost><RemainingCost>30</RemainingCost></ActivityExpense>
</Project>
<BaselineProject><ObjectId>8</ObjectId><OriginalProjectObjectId>7</OriginalProjectObjectId><Activity><ObjectId>81</ObjectId><Id>A</Id><StartDate>2026-01-05T08:00:00</StartDate><FinishDate>2026-01-13T16:00:00</FinishDate><PlannedDuration>32</PlannedDuration></Activity></BaselineProject>
</APIBusinessObjects>
